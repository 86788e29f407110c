from ._intensity import IntensityModel as IntensityModel
from ._intensity_comparison import IntensityComparison as IntensityComparison
from ._intensity_results import IntensityResult as IntensityResult
from ._residuals import residual_spreads as residual_spreads
from ._residuals_result import ResidualSpreads as ResidualSpreads
from ._spread import SpreadDecomposition as SpreadDecomposition
from ._spread_regressions import SpreadRegression as SpreadRegression
from ._spread_results import SpreadDecompositionResult as SpreadDecompositionResult
