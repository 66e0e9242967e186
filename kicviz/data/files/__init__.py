"""A person's file, from its bytes to a data set.

``formats`` finds the format and reads the cells into a ``Table``. ``columns`` finds the numbers in
them, ``roles`` proposes what each column is for, ``overrule`` applies the person's ``choices``, and
``prepare`` makes the ``Dataset``. ``load`` joins these stages.
"""
