from ._model import BaiPerron as BaiPerron
