from kicviz.ui.data_page import show_data_page

show_data_page()
