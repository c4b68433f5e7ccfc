// What is compared among the wells of a plate. They are rows, so the table of samples says nothing of them.

import { ALONG } from "./comparison";
import type { Design } from "./design";
import { byId, offer } from "./dom";
import type { Values } from "./protocol";

const NOTHING = "";
/** No header holds it. */
const LABELS = "\n";

export class Plate {
  private chosen?: string;
  private reference?: string;

  constructor(
    private readonly design: Design,
    changed: () => void,
  ) {
    const [by, reference] = [byId<HTMLSelectElement>("by"), byId<HTMLSelectElement>("reference")];
    for (const menu of [by, reference]) {
      menu.addEventListener("change", () => {
        if (!design.survey.plate) return;
        [this.chosen, this.reference] = [by.value, menu === by ? undefined : reference.value];
        changed();
      });
    }
  }

  forget(): void {
    this.chosen = this.reference = undefined;
  }

  /** The first is the default. */
  private get options(): [string, string][] {
    const { has_groups = false, layout = [] } = this.design.survey.plate ?? {};
    const labels: [string, string][] = has_groups && layout.length === 0 ? [[LABELS, "The wells’ labels"]] : [];
    const columns = (start: string, words: string) => layout.map((name): [string, string] => [start + name, words + name]);
    return [...labels, ...columns("", ""), ...columns(ALONG, "A line along "), [NOTHING, "Nothing: find each well’s period"]];
  }

  private get by(): string {
    return (this.options.find(([value]) => value === this.chosen) ?? this.options[0])?.[0] ?? NOTHING;
  }

  get choices(): Values | undefined {
    const { by, reference } = this;
    if (by.startsWith(ALONG)) return { along: by.slice(ALONG.length) };
    return by === NOTHING ? undefined : { ...(by !== LABELS && { by }), ...(reference && { reference }) };
  }

  /** The groups are known once the design has been checked. */
  draw(groups: string[] = []): void {
    offer(byId("by"), this.options, this.by);
    byId("more-factors").replaceChildren();
    if (groups.length > 0 && !groups.includes(this.reference ?? "")) this.reference = undefined;
    if (groups.length > 0) offer(byId("reference"), groups.map((name) => [name, name]), this.reference ?? groups[0] ?? "");
    byId("reference-field").hidden = this.by === NOTHING || this.by.startsWith(ALONG);
  }
}
