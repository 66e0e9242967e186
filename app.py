"""The launcher: `streamlit run app.py`."""
