"""The example dashboard hangs together, and its queries run on the demo."""

import duckdb
import pytest
import yaml

from decrement.project.paths import PROJECT

FOLDER = PROJECT / "examples" / "superset"


def read(kind):
    files = [yaml.safe_load(path.read_bytes()) for path in sorted(FOLDER.glob(f"{kind}/*.yaml"))]
    return {file["uuid"]: file for file in files}


DATASETS, CHARTS = read("datasets"), read("charts")
(DATABASE,), (DASHBOARD,) = read("databases").values(), read("dashboards").values()


@pytest.fixture(scope="module")
def client(demo_warehouse):
    with duckdb.connect(demo_warehouse / "decrement.duckdb", read_only=True) as client:
        yield client


def query(client, dataset, groups, metrics):
    """As Superset writes it, for the last two years."""
    expressions = {metric["metric_name"]: metric["expression"] for metric in dataset["metrics"]}
    columns = [*groups, *(expressions[name] for name in metrics if name)]
    return client.sql(f"""
        select {", ".join(columns)} from {dataset["schema"]}.{dataset["table_name"]}
        where population = 'demo' and year >= 2021
        {"group by " + ", ".join(groups) if groups else ""}
    """).df()


@pytest.mark.parametrize("dataset", DATASETS.values(), ids=lambda one: one["table_name"])
def test_dataset_has_the_columns_of_its_view_and_its_metrics_run(client, dataset):
    assert dataset["database_uuid"] == DATABASE["uuid"]
    listed = {column["column_name"] for column in dataset["columns"]}
    assert listed == set(client.table(dataset["table_name"]).columns)
    metrics = [metric["metric_name"] for metric in dataset["metrics"]]
    assert query(client, dataset, [], metrics).notna().all(axis=None)


@pytest.mark.parametrize("chart", CHARTS.values(), ids=lambda one: one["slice_name"])
def test_chart_is_on_the_dashboard_and_has_figures(client, chart):
    placed = [one for one in DASHBOARD["position"].values() if isinstance(one, dict)]
    assert chart["uuid"] in [one["meta"]["uuid"] for one in placed if one["type"] == "CHART"]
    form = chart["params"]
    groups = [name for name in (form.get("x_axis"), *form.get("groupby", [])) if name]
    metrics = [*form.get("metrics", []), form.get("metric"), form.get("timeseries_limit_metric")]
    rows = query(client, DATASETS[chart["dataset_uuid"]], groups, metrics)
    assert rows.notna().all(axis=None)
    assert rows.iloc[:, len(groups)].min() > 0


def test_each_filter_has_values_to_offer(client):
    filters = DASHBOARD["metadata"]["native_filter_configuration"]
    assert filters[0]["name"] == "Population"
    for one in filters:
        (target,) = one["targets"]
        dataset, column = DATASETS[target["datasetUuid"]], target["column"]["name"]
        assert len(query(client, dataset, [column], [one.get("sortMetric")])) > 0


def test_metrics_under_a_filter_give_the_published_figures(client):
    (dataset,) = DATASETS.values()
    metrics = {metric["metric_name"]: metric["expression"] for metric in dataset["metrics"]}
    shown = ", ".join(metrics[name] for name in ("total_deaths", "standardised_rate", "crude_rate"))
    chosen = "year = 2019 and sex = 'male' and cause = 'neoplasms'"
    ours = client.sql(f"""
        select {shown} from deaths_by_cause where {chosen} and age_from between 50 and 80
    """)
    published = client.sql(f"""
        select deaths, rate_per_100k, crude_rate_per_100k from standardised_rates
        where {chosen} and ages = '50-84' and stratum = 'all' and scheme = 'chapters'
    """)
    assert ours.fetchone() == pytest.approx(published.fetchone())


def test_database_has_the_url_of_the_manual():
    assert f"\n{DATABASE['sqlalchemy_uri']}\n" in (PROJECT / "docs" / "tools.md").read_text()
