"""The routes. Each is a few lines over the store and the services."""
