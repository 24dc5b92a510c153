"""Results in words, charts, maps, reports and workbooks. Nothing here needs Streamlit."""
