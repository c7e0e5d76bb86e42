"""How fluctuating supply and demand overload a network, and what to do about it.

The names in `__all__` are the public API; the modules behind them are not.

>>> import gridstab_core as gs
>>> study = gs.study(gs.load("rts96"), k=0.1)
>>> gs.allocate(study, "minlink", epsilon=0.3).risk.overload < 0.05
True
"""

# The names are listed in __init__.pyi and imported on first use, so that the command can print
# its help without loading numpy and scipy.
import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
