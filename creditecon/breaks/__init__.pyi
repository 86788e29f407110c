from ._model import BaiPerron as BaiPerron
from ._results import BaiPerronResult as BaiPerronResult
