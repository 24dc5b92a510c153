"""Studies as `study.toml`, archives and workbooks, and the samples."""
