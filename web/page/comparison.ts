// What is compared with what.

import { type Design, TABLE } from "./design";
import { byId, offer } from "./dom";
import type { Values } from "./protocol";

const CONTROLS = /(^|[^a-z])(wt|wild.?type|ctrl|ctl|ct|control|vehicle|sham|saline|untreated|chow|nc|young)($|[^a-z])/i;
const POOLED = "";

export class Comparison {
  private reference?: string;

  constructor(
    private readonly design: Design,
    changed: () => void,
  ) {
    const [by, second, reference] = [byId<HTMLSelectElement>("by"), byId<HTMLSelectElement>("second"), byId<HTMLSelectElement>("reference")];
    for (const select of [by, second]) {
      select.addEventListener("change", () => {
        design.by = by.value === POOLED ? [] : [by.value, ...(select === second && second.value ? [second.value] : [])];
        changed();
      });
    }
    reference.addEventListener("change", () => {
      this.reference = reference.value;
      changed();
    });
  }

  /** Nothing where there is only one condition. */
  get choices(): Values | undefined {
    const { conditions, twoFactors } = this.design;
    const reference = conditions.find((name) => name === this.reference) ?? conditions.find((name) => CONTROLS.test(name)) ?? conditions[0];
    return conditions.length > 1 && reference !== undefined ? { ...(twoFactors && { by: twoFactors }), reference } : undefined;
  }

  draw(): void {
    const { by, conditions, factors, hasOwnConditions } = this.design;
    const isTyped = conditions.length > 1 && (by[0] ?? "condition") === "condition";
    const named = (name: string) => [name, name === TABLE ? "The files" : name] as const;
    const nothing = this.design.needsNoTimes ? "Nothing" : "Nothing: find rhythms";
    const options = [
      ...(hasOwnConditions || isTyped ? [[POOLED, nothing] as const] : []),
      ["condition", hasOwnConditions || isTyped ? "The conditions in the table" : nothing] as const,
      ...factors.map(named),
    ];
    offer(byId("by"), options, by[0] ?? (hasOwnConditions && !isTyped ? POOLED : "condition"));
    const others = factors.filter((name) => name !== by[0] && name !== TABLE);
    offer(byId("second"), [["", "Nothing else"], ...others.map(named)], by[1] ?? "");
    byId("second-field").hidden = others.length === 0 || !factors.includes(by[0] ?? "") || by[0] === TABLE;
    offer(byId("reference"), conditions.map((name) => [name, name]), String(this.choices?.reference));
    byId("reference-field").hidden = conditions.length < 2 || this.design.needsNoTimes;
  }
}
