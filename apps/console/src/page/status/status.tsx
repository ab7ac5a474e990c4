import type { Catalogue } from "../catalogue.ts";
import { formatCount, formatDuration, inWords, plural } from "../format.ts";
import { Failure } from "../parts/task.tsx";
import { linkTo } from "../route.ts";
import { Chart } from "./chart.tsx";
import { type Rate, type Report, talliesOf, useSamples } from "./samples.ts";

export function Status({ catalogue }: { catalogue: Catalogue }) {
  const { report, rates, fault } = useSamples();
  if (!report && !fault) return <p class="loading">Asking the gateway how it is…</p>;
  const failing = report?.checks.filter(({ ok }) => !ok).map(({ name }) => name) ?? [];
  const trouble = fault ? "the gateway" : failing.join(", ");

  return (
    <div class="page status">
      <header>
        <h1 aria-live="polite">
          <span class={`dot ${trouble ? "bad" : "good"}`} />
          {trouble ? `No answer from ${trouble}` : "Everything answers"}
        </h1>
        {report && (
          <p class="lead">
            Postern {report.version}, {fault ? "last seen " : ""}up for{" "}
            {formatDuration(report.uptimeSeconds)}
          </p>
        )}
      </header>
      <Failure message={fault} />
      {report && (
        <>
          <Traffic report={report} rates={rates} />
          <div class="status-columns">
            <div class="stack">
              {report.checks.map((check) => (
                <Check key={check.name} {...check} isStale={fault !== undefined} />
              ))}
              <Services report={report} catalogue={catalogue} />
            </div>
            <Methods report={report} catalogue={catalogue} rate={rates.at(-1)} />
          </div>
        </>
      )}
    </div>
  );
}

function Traffic({ report, rates }: { report: Report; rates: Rate[] }) {
  const { connections, subscriptions } = report.traffic;
  const figures = {
    "Calls a second": rates.at(-1)?.calls,
    "Errors a second": rates.at(-1)?.errors,
    Connections: connections,
    Subscriptions: subscriptions,
  };
  return (
    <section class="panel" aria-label="Traffic">
      <dl class="figures">
        {Object.entries(figures).map(([label, figure]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{figure === undefined ? "–" : formatCount(figure)}</dd>
          </div>
        ))}
      </dl>
      <Chart rates={rates} />
    </section>
  );
}

function Check(check: Report["checks"][number] & { isStale: boolean }) {
  const { name, ok, latencyMs, facts, isStale } = check;
  const [tone, verdict] = ok ? ["good", `answers in ${latencyMs} ms`] : ["bad", "no answer"];
  return (
    <section class="panel" aria-label={name}>
      <div class="panel-head">
        <h2 class="sentence">{name}</h2>
        <span class={`badge ${isStale ? "" : tone}`}>{isStale ? "unknown" : verdict}</span>
      </div>
      {Object.keys(facts).length > 0 && (
        <dl class="facts">
          {Object.entries(facts).map(([label, fact]) => (
            <div key={label}>
              <dt class="sentence">{inWords(label)}</dt>
              <dd>{fact}</dd>
            </div>
          ))}
        </dl>
      )}
    </section>
  );
}

function Services({ report, catalogue }: { report: Report; catalogue: Catalogue }) {
  const services = catalogue.services.filter(({ name }) => report.services.includes(name));
  return (
    <section class="panel" aria-label="Services">
      <div class="panel-head">
        <h2>Services</h2>
      </div>
      <dl class="facts">
        {services.map(({ name, methods }) => (
          <div key={name}>
            <dt>
              <a href={linkTo("Explore", methods[0]?.name)}>{name}</a>
            </dt>
            <dd>{plural(methods.length, "method")}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}

function Methods(props: { report: Report; catalogue: Catalogue; rate: Rate | undefined }) {
  const tallies = talliesOf(props.report).toSorted((one, other) => other.calls - one.calls);
  return (
    <section class="panel" aria-label="Calls">
      <div class="panel-head">
        <h2>Calls since start-up</h2>
      </div>
      <table>
        <thead>
          <tr>
            <th>Method</th>
            <th class="wide-column">A second</th>
            <th>Calls</th>
            <th>Errors</th>
          </tr>
        </thead>
        <tbody>
          {tallies.map(({ name, calls, errors }) => (
            <tr key={name}>
              <td>
                {props.catalogue.methods.has(name) ? (
                  <a href={linkTo("Explore", name)}>{name}</a>
                ) : (
                  name
                )}
              </td>
              <td class="wide-column">{formatCount(props.rate?.byMethod.get(name) ?? 0)}</td>
              <td>{formatCount(calls)}</td>
              <td class={errors > 0 ? "has-errors" : ""}>{formatCount(errors)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
