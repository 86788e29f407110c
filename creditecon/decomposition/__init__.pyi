from ._residuals import residual_spreads as residual_spreads
from ._residuals_result import ResidualSpreads as ResidualSpreads
