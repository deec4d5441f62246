from decimal import Decimal

from billing.rating.totals import Amount, RateTotal, difference, vat_table


def row(rate, net, vat):
    return RateTotal(Decimal(rate), Decimal(net), Decimal(vat))


def test_each_vat_rate_has_its_own_total_with_the_highest_first():
    amounts = [Amount(Decimal(net), Decimal(rate)) for net, rate in ((100, 8), (1000, 23), (500, 23))]
    table = vat_table(amounts, rounding="total")
    assert (table, [each.gross for each in table]) == ([row(23, 1500, 345), row(8, 100, 8)], [1845, 108])


def test_a_forecast_is_taken_back_with_exactly_the_vat_that_it_charged():
    amounts = [Amount(Decimal(1000), Decimal(23)), Amount(Decimal(-100), Decimal(23), Decimal("-23.01"))]
    assert vat_table(amounts, rounding="total") == [row(23, 900, "206.99")]


def test_a_correction_is_the_difference_of_the_vat_and_not_the_vat_of_the_difference():
    assert difference([row(23, "0.06", "0.00")], [row(23, "0.02", "0.00")]) == [row(23, "0.04", "0.00")]
    assert difference([row(23, "0.04", "0.01")], [row(23, "0.06", "0.00")]) == [row(23, "-0.02", "0.01")]


def test_a_correction_of_the_vat_rate_moves_the_net_and_leaves_out_the_rates_that_stay():
    after, before = [row(8, 100, 8), row(0, 50, 0)], [row(23, 100, 23), row(0, 50, 0)]
    assert difference(after, before) == [row(23, -100, -23), row(8, 100, 8)]
