from eoq_core.schema.names import listing


def test_a_long_list_is_cut_short():
    lists = [listing("ABCDE"[:count]) for count in (1, 3, 5)]
    assert lists == ["A", "A, B and C", "A, B, C and 2 more"]
