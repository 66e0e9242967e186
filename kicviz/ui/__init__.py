"""The Streamlit app: router, controls, state and components."""
