"""The main report, a module a section. Each gives its findings and the evidence for them."""
