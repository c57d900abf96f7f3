"""Map layers and chart figures, with no Streamlit: for pages, reports and notebooks."""
