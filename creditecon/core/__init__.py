"""Internal machinery that the estimators share. Its public names are exported by `creditecon`."""
