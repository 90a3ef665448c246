"""The service around the library: SQL store, REST API, queue and command line."""
