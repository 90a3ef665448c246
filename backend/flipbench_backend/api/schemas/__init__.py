"""The bodies of requests and responses. They are a public contract: add fields, and never change one."""
