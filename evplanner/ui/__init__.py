"""The dashboard: the only Streamlit code in the package."""
