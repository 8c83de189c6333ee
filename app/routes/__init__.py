"""One file for each resource. A route parses, calls the engine, and shapes the answer."""

from thiele.app.routes import (
    administration,
    payg,
    policies,
    sensitivity,
    t_method,
    table_import,
    tables,
    workbench,
)

# Paths are matched in this order, so the busiest come first.
ROUTERS = (
    policies.router,
    administration.router,
    sensitivity.router,
    table_import.router,
    tables.router,
    payg.router,
    t_method.router,
    workbench.router,
)
