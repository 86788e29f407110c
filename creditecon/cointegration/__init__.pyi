from ._ardl import ARDLBounds as ARDLBounds
from ._ardl_results import ARDLBoundsResult as ARDLBoundsResult
from ._asymmetric_results import AsymmetricECMResult as AsymmetricECMResult
from ._asymmetric_results import AsymmetricEquation as AsymmetricEquation
from ._bounds import BoundsTest as BoundsTest
from ._threshold import ThresholdCointegration as ThresholdCointegration
from ._threshold_results import ThresholdResult as ThresholdResult
