"""Web pages that are one file, and work offline: the report on a result, and the gallery of a study."""
