from ._cross_section_results import CrossSectionsResult as CrossSectionsResult
from ._cross_sections import CrossSections as CrossSections
from ._event_results import EventStudyResult as EventStudyResult
from ._event_study import EventStudy as EventStudy
from ._fama_macbeth import FamaMacBethResult as FamaMacBethResult
from ._regression import panel_regression as panel_regression
from ._regression_results import PanelResult as PanelResult
