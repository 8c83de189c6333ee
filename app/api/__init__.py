"""The routes: a folder for each resource, with its route, request and answer side by side."""
