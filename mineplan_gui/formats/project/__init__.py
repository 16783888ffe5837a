"""The project file: models, scenarios, results and viewpoints in one zip."""

SUFFIX = ".mineplan"
