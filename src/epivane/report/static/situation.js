// The chosen region's sentences and charts. report/situation/charts.py makes the marks.
"use strict";

{
  const DAY = 86400000;
  const LOG_TICKS = [0.001, 0.01, 0.1, 1, 10, 100, 1000].flatMap((decade) => [decade, 3 * decade]);
  const KINDS = {
    line: [{ type: "line", strokeWidth: 2 }, "line"],
    thin: [{ type: "line", strokeWidth: 1 }, "line"],
    dash: [{ type: "line", strokeWidth: 1.4, strokeDash: [4, 3] }, "dash"],
    dot: [{ type: "circle", size: 14, opacity: 0.8 }, "dot"],
    area: [{ type: "area" }, "area"],
    band: [{ type: "area" }, "area"],
  };

  const { colour, count } = epivane;
  const byId = (id) => document.getElementById(id);
  const situation = epivane.data("situation");
  const regions = new Map(situation.regions.map((region) => [region.location, region]));
  const today = Date.parse(situation.asOf);
  const layer = (values, mark, encoding) => ({ data: { values }, mark: { aria: false, ...mark }, encoding });
  const dashed = { type: "rule", color: colour("quiet"), strokeDash: [3, 3] };

  function overTime(marks, { log, rule }) {
    const shown = (value) => (log && !(value > 0) ? null : value);
    const rows = marks.map(({ days, values: [values, uppers] }) =>
      days.map((day, index) => ({ time: today + day * DAY, value: shown(values[index]), upper: uppers?.[index] })),
    );
    const times = [...new Set(rows.flat().map((row) => row.time))].sort((a, b) => a - b);
    const x = { field: "time", ...epivane.timeAxis(times[0], times.at(-1)) };
    x.axis.labelBound = true;
    const labelExpr = "format(datum.value, abs(datum.value) < 1000 ? '~g' : '~s')";
    const scale = log ? { type: "log", nice: false } : { zero: rule !== 1 };
    const y = { field: "value", type: "quantitative", scale, axis: { title: null, labelExpr, labelOverlap: true, tickCount: 4, minExtent: 36, ...(log && { values: LOG_TICKS }) } };
    const layers = [
      ...marks.map(({ kind, colour: name }, index) =>
        layer(rows[index], { ...KINDS[kind][0], color: colour(name) }, { x, y, ...(kind === "band" && { y2: { field: "upper" } }) }),
      ),
      ...(rule == null ? [] : [layer([{ value: rule }], dashed, { y })]),
      ...(times.at(-1) > today ? [layer([{ time: today - DAY / 2 }], dashed, { x })] : []),
      epivane.hoverLayer(times, x),
    ];
    // Lines are thinned differently, so each gives its point nearest to the pointer.
    const nearest = (own, time) => {
      const row = own.reduce((a, b) => (Math.abs(b.time - time) < Math.abs(a.time - time) ? b : a));
      return time >= own[0].time && time <= own.at(-1).time && row.value != null ? row : null;
    };
    const describe = (index) => [
      `About ${epivane.day(times[index])}`,
      ...marks.flatMap(({ name }, position) => {
        const row = nearest(rows[position], times[index]);
        return row ? [[name, [row.value, row.upper].filter((value) => value != null).map(epivane.estimate).join(" to ")]] : [];
      }),
    ];
    const legend = new Map(marks.map((mark) => [mark.legend ?? mark.name, [KINDS[mark.kind][1], mark.colour]]));
    return [layers, describe, [...legend].reverse().map(([name, look]) => [name, ...look])];
  }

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
      const [layers, describe, legend] = (chart.id === "neighbours" ? ranking : overTime)(marks[index], chart);
      epivane.legend(figure.querySelector(".legend"), legend);
      draws[index]({ layer: layers }, describe);
    });
  });
}
