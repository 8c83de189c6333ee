"""One file for each resource. A route parses, calls the engine, and shapes the answer."""

from thiele.app.routes import (
    administration,
    bounds,
    makeham_fit,
    payg,
    policies,
    portfolio,
    sensitivity,
    substandard,
    t_method,
    table_import,
    tables,
    workbench,
)

# Paths are matched in this order, so the busiest come first.
ROUTERS = (
    policies.router,
    substandard.router,
    administration.router,
    sensitivity.router,
    bounds.router,
    table_import.router,
    tables.router,
    makeham_fit.router,
    payg.router,
    portfolio.router,
    t_method.router,
    workbench.router,
)
