// What is compared with what.

import { type Design, TABLE } from "./design";
import { byId, element, offer } from "./dom";
import type { Values } from "./protocol";

const CONTROLS = /(^|[^a-z])(wt|wild.?type|ctrl|ctl|ct|control|vehicle|sham|saline|untreated|chow|nc|young)($|[^a-z])/i;
const POOLED = "";
/** Begins the value of an option to compare along a column. No header holds it. */
export const ALONG = "\t";

export class Comparison {
  private reference?: string;
  private chosenAlong?: string;

  constructor(
    private readonly design: Design,
    private readonly changed: () => void,
  ) {
    const [by, reference] = [byId<HTMLSelectElement>("by"), byId<HTMLSelectElement>("reference")];
    by.addEventListener("change", () => {
      if (design.survey.plate) return;
      this.chosenAlong = by.value.startsWith(ALONG) ? by.value.slice(ALONG.length) : undefined;
      design.by = by.value === POOLED || this.chosenAlong ? [] : [by.value];
      changed();
    });
    reference.addEventListener("change", () => {
      if (design.survey.plate) return;
      this.reference = reference.value;
      changed();
    });
  }

  forget(): void {
    this.reference = this.chosenAlong = undefined;
  }

  private get along(): string | undefined {
    return this.design.quantities.find((name) => name === this.chosenAlong);
  }

  /** Nothing where there is only one condition. */
  get choices(): Values | undefined {
    if (this.along) return { along: this.along };
    const { conditions, crossed } = this.design;
    const reference = conditions.find((name) => name === this.reference) ?? conditions.find((name) => CONTROLS.test(name)) ?? conditions[0];
    return conditions.length > 1 && reference !== undefined ? { ...(crossed && { by: crossed }), reference } : undefined;
  }

  draw(): void {
    const { by, conditions, factors, hasOwnConditions } = this.design;
    const isTyped = this.design.hasTypedConditions;
    const named = (name: string) => [name, name === TABLE ? "The files" : name] as const;
    const nothing = this.design.needsNoTimes ? "Nothing" : "Nothing: find rhythms";
    const options = [
      ...(hasOwnConditions || isTyped ? [[POOLED, nothing] as const] : []),
      ["condition", hasOwnConditions || isTyped ? "The conditions in the table" : nothing] as const,
      ...factors.map(named),
      ...this.design.quantities.map((name) => [ALONG + name, `A line along ${name}`] as const),
    ];
    offer(byId("by"), options, this.along ? ALONG + this.along : (by[0] ?? (hasOwnConditions || isTyped ? POOLED : "condition")));
    this.drawFactors(factors.filter((name) => name !== TABLE));
    offer(byId("reference"), conditions.map((name) => [name, name]), String(this.choices?.reference));
    byId("reference-field").hidden = conditions.length < 2 || this.design.needsNoTimes;
  }

  /** After each factor that is chosen comes a menu for one more. The menus stay, and so keep the focus. */
  private drawFactors(factors: string[]): void {
    const [{ by }, holder] = [this.design, byId("more-factors")];
    const count = factors.includes(by[0] ?? "") ? Math.min(by.length, factors.length - 1) : 0;
    while (holder.children.length > count) holder.lastElementChild?.remove();
    while (holder.children.length < count) {
      const place = holder.children.length + 1;
      const select = element("select", { id: `factor-${place + 1}` });
      select.addEventListener("change", () => {
        this.design.by = [...this.design.by.slice(0, place), select.value].filter(Boolean);
        this.changed();
      });
      holder.append(element("label", {}, "and by ", select));
    }
    holder.querySelectorAll("select").forEach((select, at) => {
      const others = factors.filter((name) => !by.slice(0, at + 1).includes(name));
      offer(select, [["", "Nothing else"], ...others.map((name) => [name, name] as const)], by[at + 1] ?? "");
    });
  }
}
