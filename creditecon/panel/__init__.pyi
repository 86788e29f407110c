from ._cross_sections import CrossSections as CrossSections
