import pytest

from kicviz.report.page import fewer_decimals


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("43.26600000000001", "43.2660…"),
        ("-18008,509241", "-18008,50…"),
        ("0.000000012345678", "0.0000000123456…"),
        ("1234567890.125", "1234567890.125"),
        ("847.991217", "847.991217"),
        ("123456789012345", "123456789012345"),
        ("1.2345678901e-5", "1.2345678901e-5"),
    ],
)
def test_only_surplus_decimals_are_cut(text, shown):
    assert fewer_decimals(text) == shown
