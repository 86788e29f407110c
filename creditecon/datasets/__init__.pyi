from ._yields import load_yields as load_yields
