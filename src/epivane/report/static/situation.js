// The chosen region's sentences and charts. report/situation/charts.py makes the marks.
"use strict";

{
  const { colour, count, layer } = epivane;
  const byId = (id) => document.getElementById(id);
  const situation = epivane.data("situation");
  const regions = new Map(situation.regions.map((region) => [region.location, region]));
  const today = Date.parse(situation.asOf);

  function ranking(marks) {
    const rows = marks.map(({ name, isOwn, beta: [value, lower, upper] }, index) => ({
      name, value, lower, upper, index: String(index), fill: colour(isOwn ? "up" : "accent"),
    }));
    const x = (field) => ({ field, type: "quantitative", axis: { title: null, tickCount: 4 } });
    const y = { field: "name", type: "nominal", scale: { domain: rows.map((row) => row.name) }, axis: { title: null, labelLimit: 120 } };
    const shared = { y, color: { field: "fill", scale: null }, tooltip: { field: "index" } };
    const layers = [
      layer(rows, { type: "rule", strokeWidth: 2, opacity: 0.5 }, { ...shared, x: x("lower"), x2: { field: "upper" } }),
      layer(rows, { type: "circle", size: 60, opacity: 1 }, { ...shared, x: x("value") }),
    ];
    const describe = (index) => [rows[index].name, ["Manageability", count(rows[index].value)], ["95% range", `${count(rows[index].lower)} to ${count(rows[index].upper)}`]];
    return [layers, describe, []];
  }

  const draws = situation.charts.map(({ id }) => epivane.chart(byId(`${id}-chart`)));
  epivane.onRegion((location) => {
    const { name, sentences, marks } = regions.get(location);
    byId("region-name").textContent = name;
    situation.charts.forEach((chart, index) => {
      const figure = byId(`${chart.id}-figure`);
      const isRepeated = figure.previousElementSibling && sentences[index] === sentences[index - 1];
      byId(`${chart.id}-sentence`).textContent = isRepeated ? "" : sentences[index];
      figure.querySelector(".drawing").hidden = !marks[index].length;
      if (!marks[index].length) return;
      const [layers, describe, legend] = chart.id === "neighbours" ? ranking(marks[index]) : epivane.plot(marks[index], { ...chart, zero: today, xRule: -0.5 });
      epivane.legend(figure.querySelector(".legend"), legend);
      draws[index]({ layer: layers }, describe);
    });
  });
}
