from dataclasses import replace
from decimal import Decimal

import pytest

from billing.rating.blocked import Blocked
from billing.rating.totals import Amount, vat_table
from tariffs.pricelist import Group, NotInTariff, Offer, PriceList, Version
from tests.billing.rating.build import (
    EFENGAZ,
    ENERGOMEDIA,
    FEDERAL_MOGUL,
    changed,
    day,
    days,
    january,
    lines,
    meter,
    point,
    rate,
    terms,
)


@pytest.mark.parametrize(
    ("tariff", "capacity", "group", "subscription"),
    [
        (ENERGOMEDIA, 110, "G1", "10.06"),
        (ENERGOMEDIA, 111, "G2", "192.65"),
        (ENERGOMEDIA, 6582, "G2", "192.65"),
        (ENERGOMEDIA, 6583, "G3", "488.42"),
        (FEDERAL_MOGUL, 599, "W-5", "30.33"),
        (EFENGAZ, 110, "WS", "10.00"),
        (EFENGAZ, 111, "WR", "100.00"),
    ],
)
def test_the_group_and_its_subscription_follow_the_capacity(tariff, capacity, group, subscription):
    bill = january(terms(tariff, capacity=capacity), m3=0)
    assert (bill.group, bill.net) == (group, Decimal(subscription))


def test_federal_mogul_has_no_group_from_600():
    with pytest.raises(Blocked, match="No group"):
        january(terms(FEDERAL_MOGUL, capacity=600))


def test_groups_by_yearly_use_need_that_use_or_a_name():
    version = Version(
        name="T",
        valid_from=day("2024-01-01"),
        groups=(Group(code="A", annual_up_to=3350), Group(code="B", annual_above=3350)),
    )
    assert [version.group_for(capacity=10, annual_kwh=kwh).code for kwh in (3350, 3351)] == ["A", "B"]
    assert version.group_for(capacity=10, annual_kwh=None, named="b").code == "B"
    with pytest.raises(NotInTariff, match="yearly"):
        version.group_for(capacity=10, annual_kwh=None)


@pytest.mark.parametrize(
    ("tariff", "kind", "net"),
    [
        (ENERGOMEDIA, "exempt", "1439.90"),
        (ENERGOMEDIA, "heating", "1479.72"),
        (ENERGOMEDIA, "resale", "1417.57"),
        (FEDERAL_MOGUL, "exempt", "5456.88"),
        (FEDERAL_MOGUL, "heating", "5499.78"),
        (FEDERAL_MOGUL, "reserve", "6045.49"),
        (EFENGAZ, "exempt", "1501.28"),
        (EFENGAZ, "heating", "1541.10"),
    ],
)
def test_gas_costs_the_price_in_grosze_times_the_kwh(tariff, kind, net):
    assert lines(january(terms(tariff, price_kind=kind)), "gas") == [("11000", net)]


def test_a_price_that_the_tariff_lacks_blocks():
    with pytest.raises(Blocked, match="no price"):
        january(terms(EFENGAZ, price_kind="resale"))


def test_a_day_outside_the_tariffs_dates_blocks():
    with pytest.raises(Blocked, match="in force on 01.01.2025"):
        rate(point(terms(FEDERAL_MOGUL), start="2024-12-20", readings={"2025-01-05": 1}), "2024-12-20", "2025-01-05")


def test_a_month_started_on_its_last_day_pays_the_whole_subscription():
    rated = point(terms(EFENGAZ, capacity=200), start="2019-01-31", readings={"2019-01-31": 0})
    assert rate(rated, "2019-01-31", "2019-01-31").net == Decimal("100.00")


def test_a_point_taken_over_pays_no_part_month():
    rated = point(start="2020-05-05", billed_through=day("2024-01-14"), readings={"2024-01-14": 0, "2024-02-14": 0})
    assert lines(rate(rated, "2024-01-15", "2024-02-14"), "subscription") == [("1", "10.06")]


def test_each_measuring_system_pays_its_own_subscription_from_its_own_start():
    meters = [meter({"2024-02-29": 0}), meter({"2024-02-29": 0}, serial="B", installed="2024-02-20")]
    assert lines(rate(point(meters=meters), last="2024-02-29"), "subscription") == [("2", "20.12"), ("1", "10.06")]


@pytest.mark.parametrize(
    ("last", "vat"), [("2021-12-31", 23), ("2022-01-31", 8), ("2022-12-31", 0), ("2023-01-01", 23)]
)
def test_vat_is_that_of_the_periods_last_day(last, vat):
    bill = rate(point(start="2021-12-01", readings={last: 1}), "2021-12-01", last)
    assert {line.vat_rate for line in bill.lines} == {vat}


@pytest.mark.parametrize(("rounding", "vat"), [("total", "0.01"), ("line", "0.00")])
def test_vat_is_taken_on_the_total_unless_the_seller_chooses_lines(rounding, vat):
    (row,) = vat_table([Amount(Decimal("0.02"), Decimal(23))] * 3, rounding=rounding)
    assert row.vat == Decimal(vat)


def test_mixed_use_gives_the_rounded_share_the_heating_price():
    assert lines(january(terms(heating_share=Decimal("33.35")), m3=100), "gas") == [("367", "49.37"), ("733", "95.95")]


def test_a_declared_share_takes_the_second_tariffs_price_and_no_second_subscription():
    bill = january(terms(second_tariff=EFENGAZ, second_share=Decimal(40)))
    assert lines(bill, "gas") == [("4400", "600.51"), ("6600", "863.94")]
    assert bill.net_of("subscription") == Decimal("10.06")


def with_offer(tariff, group, **details):
    offer = Offer(
        key=7,
        name="Zima",
        group=group,
        **{"valid_from": day("2024-01-01"), "prices": {"exempt": Decimal(10)}, **details},
    )
    return replace(tariff, offers=(offer,))


def test_a_lower_price_reaches_its_whole_group_and_no_other():
    tariff = with_offer(EFENGAZ, "WS", subscription=Decimal(4))
    assert january(terms(tariff)).net == Decimal("1104.00")
    assert january(terms(tariff, capacity=200)).net == Decimal("1601.28")


def test_an_offer_to_sign_up_for_reaches_only_those_who_did():
    tariff = with_offer(FEDERAL_MOGUL, "W-5", for_everyone=False)
    assert [january(terms(tariff, offer=key)).net_of("gas") for key in (7, None)] == [
        Decimal("1100.00"),
        Decimal("5456.88"),
    ]


def test_an_offer_that_ends_inside_the_period_splits_it():
    bill = january(terms(with_offer(EFENGAZ, "WS", valid_to=day("2024-01-10"))), m3=310)
    assert lines(bill, "gas") == [("1100", "110.00"), ("2310", "315.27")]


@pytest.mark.parametrize(
    "tariff", [with_offer(ENERGOMEDIA, "G1"), with_offer(FEDERAL_MOGUL, "W-5", subscription=Decimal(1))]
)
def test_a_lower_rate_that_the_tariff_does_not_allow_blocks(tariff):
    with pytest.raises(Blocked, match="allows no lower"):
        january(terms(tariff))


def test_energomedia_allows_an_individual_price_only_above_20000_mwh():
    assert january(terms(individual_price=Decimal(12), annual_kwh=20_000_001)).net_of("gas") == Decimal("1320.00")
    with pytest.raises(Blocked, match="only above"):
        january(terms(individual_price=Decimal(12), annual_kwh=20_000_000))
    with pytest.raises(Blocked, match="no individual"):
        january(terms(EFENGAZ, individual_price=Decimal(12), annual_kwh=10**9))


def test_every_line_explains_itself_and_cites_its_clause():
    bill = january(terms(changed(ENERGOMEDIA, "2023-01-01")))
    assert [(str(line.steps[-1]).replace("\xa0", " "), line.clause) for line in bill.lines] == [
        ("Natural gas E (gas exempt from excise): 11 000 kWh × 13,090 gr/kWh = 1 439,90 zł.", "5.1"),
        ("Subscription, in full for each started month: 1 × 10,06 zł = 10,06 zł.", "5.2"),
    ]


def test_the_20000_mwh_are_the_customers_over_all_points_supplied_that_day():
    own = terms(individual_price=Decimal(12), annual_kwh=12_000_000)
    supplied, ended = days("2023-01-01", "2024-12-31"), days("2023-01-01", "2023-12-31")
    assert january(own, annual_kwh_elsewhere=((supplied, 8_000_001),)).net_of("gas") == Decimal("1320.00")
    with pytest.raises(Blocked, match="only above"):
        january(own, annual_kwh_elsewhere=((supplied, 8_000_000), (ended, 1)))


BY_YEARLY_USE = PriceList(
    code="yearly",
    versions=(
        Version(
            name="Yearly",
            valid_from=day("2024-01-01"),
            groups=(
                Group(code="A", annual_up_to=3350, prices={"exempt": Decimal(20)}, subscription=Decimal(5)),
                Group(code="B", annual_above=3350, prices={"exempt": Decimal(10)}),
            ),
        ),
    ),
)


@pytest.mark.parametrize(
    ("contract", "net"),
    [({"annual_kwh": 3350}, "2205.00"), ({"annual_kwh": 3351}, "1100.00"), ({"group": "B"}, "1100.00")],
)
def test_a_point_pays_the_rates_of_the_group_that_its_yearly_use_or_its_contract_gives(contract, net):
    assert january(terms(BY_YEARLY_USE, **contract)).net == Decimal(net)  # B has no subscription


@pytest.mark.parametrize("second", [BY_YEARLY_USE, with_offer(EFENGAZ, "WS")])
def test_a_declared_share_has_the_second_tariffs_own_group_and_offers(second):
    bill = january(terms(annual_kwh=5000, second_tariff=second, second_share=Decimal(40)))
    assert lines(bill, "gas")[0] == ("4400", "440.00")


def test_a_declared_share_without_a_second_tariff_changes_nothing():
    assert lines(january(terms(second_share=Decimal(40))), "gas") == [("11000", "1439.90")]


def test_an_offer_may_run_to_the_last_day_of_the_calendar():
    assert january(terms(with_offer(EFENGAZ, "WS", valid_to=day("9999-12-31")))).net_of("gas") == 1100


def test_mixed_use_at_individual_prices_needs_one_for_heating_too():
    contract = terms(individual_price=Decimal(12), annual_kwh=10**8, heating_share=Decimal(40))
    bill = january(replace(contract, individual_heating_price=Decimal(13)))
    assert [(line.price_kind, line.net) for line in bill.lines[:2]] == [("heating", 572), ("exempt", 792)]
    with pytest.raises(Blocked, match="individual heating price"):
        january(contract)


def test_a_point_without_a_yearly_quantity_adds_nothing_to_the_20000_mwh():
    elsewhere = ((days("2024-01-01", "2024-12-31"), 20_000_000),)
    with pytest.raises(Blocked, match="only above"):
        january(terms(individual_price=Decimal(12)), annual_kwh_elsewhere=elsewhere)


def test_a_measuring_system_pays_no_subscription_before_it_is_fitted_or_after_it_is_removed():
    meters = [
        meter({"2024-02-29": 0, "2024-03-31": 0}),
        meter({}, serial="GONE", removed="2024-01-15", final_reading=0),
        meter({"2024-03-31": 0}, serial="LATE", installed="2024-03-05"),
    ]
    assert lines(rate(point(meters=meters), last="2024-02-29"), "subscription") == [("2", "20.12"), ("1", "10.06")]
    assert lines(rate(point(meters=meters), "2024-03-01", "2024-03-31"), "subscription") == [("1", "10.06")] * 2


def test_a_meter_fitted_after_a_change_of_subscription_pays_only_the_new_rate():
    meters = [meter({"2024-01-31": 0}), meter({"2024-01-31": 0}, serial="B", installed="2024-01-21")]
    bill = rate(point(terms(changed(ENERGOMEDIA, "2024-01-11", subscription="62")), meters=meters))
    assert lines(bill, "subscription")[2:] == [("1", "62.00")]
