from eoq_core.output.charts.style import chart_names


def test_a_long_name_keeps_its_start_and_its_size_on_two_lines():
    name = "Organic free range extra soft overnight nappies with aloe, size 4"
    short, long = chart_names(["Tea <b>", name])
    assert short == "Tea &lt;b&gt;"
    assert long.startswith("Organic free") and long.endswith("size 4")
    assert [len(line) <= 24 for line in long.split("<br>")] == [True, True]
