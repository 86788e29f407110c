from ._merton import Merton as Merton
