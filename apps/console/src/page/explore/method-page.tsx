import type { OpenRpcError, OpenRpcMethod } from "@postern/rpc";
import { useLayoutEffect, useRef } from "preact/hooks";
import { type Catalogue, serviceOf } from "../catalogue.ts";
import { plural } from "../format.ts";
import { Prose } from "../parts/code.tsx";
import { Icon } from "../parts/icon.tsx";
import { linkTo } from "../route.ts";
import { descriptionOf, type Field, fieldsOf, typeName } from "./schema.ts";
import { Trial } from "./trial.ts";
import { Workbench } from "./workbench.tsx";

export function MethodPage({ catalogue, method }: { catalogue: Catalogue; method: OpenRpcMethod }) {
  const heading = useRef<HTMLHeadingElement>(null);
  useLayoutEffect(() => {
    heading.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, []);
  const trial = Trial.of(method);
  const subscribeName = method["x-unsubscribes"];

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || subscribeName) return;
    event.preventDefault();
    void trial.toggle();
  }

  return (
    <article class="method" onKeyDown={onKeyDown}>
      <header>
        <a class="back" href={linkTo("Explore")}>
          <Icon name="back" /> All methods
        </a>
        <h1 ref={heading} tabIndex={-1}>
          {method.name}
        </h1>
        <p class="row">
          <span class="badge" title="The scope that an API key needs">
            {serviceOf(method).name}:{method["x-access"]}
          </span>
          {method["x-access"] === "write" && <span class="badge warm">writes</span>}
          {(trial.isSubscription || subscribeName) && <span class="badge good">WebSocket</span>}
        </p>
        <p class="lead">
          <Prose text={method.description} />
        </p>
      </header>
      {subscribeName ? <UnsubscribeNote name={subscribeName} /> : <Workbench trial={trial} />}
      <Reference method={method} commonErrors={catalogue.commonErrors} />
    </article>
  );
}

function UnsubscribeNote({ name }: { name: string }) {
  return (
    <div class="workbench">
      <p class="panel placeholder">
        This works only on the connection that subscribed. Open{" "}
        <a href={linkTo("Explore", name)}>{name}</a>, where Stop calls it.
      </p>
    </div>
  );
}

function Reference(props: { method: OpenRpcMethod; commonErrors: OpenRpcError[] }) {
  const { params, result, errors, "x-subscription": subscription } = props.method;
  const answer = subscription?.item ?? result.schema;
  const answerFields = fieldsOf(answer);
  const answerNote = descriptionOf(answer);
  return (
    <div class="reference">
      <section>
        <h2>Params</h2>
        {params.length > 0 ? <Fields fields={params} /> : <p class="hint">None.</p>}
      </section>
      <section>
        <h2>
          {subscription ? "Each item" : "Result"} <code class="type">{typeName(answer)}</code>
        </h2>
        {answerNote && (
          <p class="hint">
            <Prose text={answerNote} />
          </p>
        )}
        {answerFields.length > 0 && <Fields fields={answerFields} />}
      </section>
      <section>
        <h2>Errors</h2>
        {errors.length > 0 && <Errors errors={errors} />}
        <details>
          <summary>{plural(props.commonErrors.length, "error")} that any call can meet</summary>
          <Errors errors={props.commonErrors} />
        </details>
      </section>
    </div>
  );
}

function Fields({ fields, isNested = false }: { fields: Field[]; isNested?: boolean }) {
  return (
    <ul class="fields">
      {fields.map(({ name, description, required, schema }) => {
        const inner = fieldsOf(schema);
        return (
          <li key={name}>
            <p class="signature">
              <code>{name}</code>
              <code class="type">{typeName(schema, { omitNull: !required })}</code>
              {!required && <span class="aside">optional</span>}
            </p>
            {description && (
              <p class="hint">
                <Prose text={description} />
              </p>
            )}
            {inner.length > 0 && (
              <details open={!isNested}>
                <summary>{plural(inner.length, "field")}</summary>
                <Fields fields={inner} isNested />
              </details>
            )}
          </li>
        );
      })}
    </ul>
  );
}

function Errors({ errors }: { errors: OpenRpcError[] }) {
  return (
    <ul class="fields">
      {errors.map(({ code, message, data }) => (
        <li key={data.reason}>
          <p class="signature">
            <code>{data.reason}</code>
            <code class="type">{code}</code>
            {data.retryable && <span class="aside">retryable</span>}
          </p>
          <p class="hint">
            <Prose text={message} />
          </p>
        </li>
      ))}
    </ul>
  );
}
