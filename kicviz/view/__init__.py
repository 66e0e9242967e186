"""What a browser is sent and what it asks, whichever host serves it. No Streamlit."""
