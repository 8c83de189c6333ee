"""The products. Each is one file in this folder, whose `PRODUCT` says what it pays."""

from importlib import import_module
from pkgutil import iter_modules

from thiele.core.contracts.policy import Product

PRODUCTS: dict[str, Product] = {
    module.name: import_module(f"{__name__}.{module.name}").PRODUCT for module in iter_modules(__path__)
}
