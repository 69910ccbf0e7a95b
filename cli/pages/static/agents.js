// The agents in words: who is in trouble, what was refused, and the table of all.

import { byId, html, number, render, seconds } from "./dom.js";

const STATES = [
  ...["failed", "gone", "missing", "stuck"],
  ...["disputing", "thinking", "agreeing", "waiting", "expected", "done"],
];
const NAMED_TROUBLES = 6;

const marked = (state, words) => html("span", { class: `state ${state}` }, words);

export function drawTroubles({ agents, trouble }) {
  const troubled = agents.filter((agent) => agent.trouble);
  const lines = troubled.slice(0, NAMED_TROUBLES).map((agent) => [agent.name, ` ${agent.trouble}`]);
  const more = troubled.length - lines.length;
  if (more) lines.push(["", `and ${more} more, at the top of the table of agents`]);
  if (trouble) lines.unshift(["", trouble]);
  byId("troubles").hidden = !lines.length;
  render(byId("troubles"), lines, () => lines.map(([name, words]) => html("li", {}, html("b", {}, name), words)));
}

export function drawLegend({ agents, hidden_links: hiddenLinks }, chosen) {
  const counts = STATES.map((state) => [state, agents.filter((agent) => agent.state === state).length]);
  render(byId("legend"), counts, () =>
    counts.filter(([, count]) => count).map(([state, count]) => marked(state, `${count} ${state}`)),
  );
  const agent = agents.find(({ name }) => name === chosen);
  const hidden = hiddenLinks ? ` ${number(hiddenLinks)} quiet links are left out.` : "";
  byId("chosen").textContent = agent
    ? `${agent.name} ${agent.trouble || agent.said || "has sent nothing"}`
    : `A thick line has carried many messages, and a blue one is busy.${hidden} Click an agent to follow it.`;
}

export function drawNogoods({ agents, nogoods }) {
  const rows = nogoods.map(([time, sender, recipient, words]) => [
    seconds(time),
    agents[sender].name,
    agents[recipient].name,
    words.replace(/^refuses: /, ""),
  ]);
  render(byId("nogoods"), rows, () => {
    if (!rows.length) return [html("li", { class: "note" }, "No agent has sent one.")];
    return rows.map(([time, sender, recipient, words]) =>
      html("li", {}, html("time", {}, time), html("span", {}, html("b", {}, sender), ` to ${recipient}: ${words}`)),
    );
  });
}

export function drawTable({ agents }, chosen) {
  const wanted = byId("filter").value.trim().toLowerCase();
  const urgency = (agent) => (agent.name === chosen ? 2 : agent.trouble ? 1 : 0);
  const rows = agents
    .filter(({ name, state }) => name.toLowerCase().includes(wanted) || state.startsWith(wanted))
    .sort((one, other) => urgency(other) - urgency(one));
  render(byId("agents"), rows, () =>
    rows.map((agent) =>
      html(
        "tr",
        {},
        html("th", { scope: "row" }, agent.name),
        html("td", {}, marked(agent.state, agent.state)),
        ...[agent.sent, agent.received, agent.nogoods].map((count) => html("td", { class: "number" }, number(count))),
        html("td", { class: "said", title: agent.said }, agent.trouble || agent.said),
      ),
    ),
  );
}
