"""One file for each resource. A route parses, calls the engine, and shapes the answer."""

from thiele.app.routes import policies, table_import

# Paths are matched in this order, so the busiest come first.
ROUTERS = (policies.router, table_import.router)
