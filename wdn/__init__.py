"""Size the pipes of water distribution networks: cost against reliability.

The names in `__all__` are the public API; the subpackages are internal. Each name is imported
when it is first used, so that `import wdn` and `wdn --help` need no numerical library.
"""

import lazy_loader

__version__ = "0.2.0"

# __init__.pyi lists the names, for this loader and for type checkers alike.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
