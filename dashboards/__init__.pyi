from .notebook import show

__all__ = ["show"]
