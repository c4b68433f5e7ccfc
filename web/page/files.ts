// Choosing files, and the list that says what each is for.

import { button, byId, element, offer } from "./dom";
import { JobFailed } from "./engine";
import type { Given, Item, Role } from "./protocol";

const ROLES: [Role, string][] = [
  ["data", "Measurements"],
  ["samples", "Sample sheet"],
  ["aliases", "Gene names"],
  ["sets", "Gene sets"],
  ["stages", "Markers of stages"],
  ["like", "Results to learn a clock from"],
  ["unused", "Not used by itself"],
];

const isHidden = ({ path }: Given): boolean => /(^|\/)(\.|~\$|__MACOSX\/)/.test(path);

async function below(entry: FileSystemEntry): Promise<Given[]> {
  if (entry.isFile) {
    const blob = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path: entry.fullPath.replace(/^\//, ""), blob }];
  }
  const [reader, found] = [(entry as FileSystemDirectoryEntry).createReader(), [] as Given[]];
  // A reader gives at most a hundred entries at a time.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return found;
    found.push(...(await Promise.all(entries.map(below))).flat());
  }
}

/** Calls `receive` with whatever is dropped on the page or chosen. */
export function listenForFiles(receive: (files: Given[]) => void, fail: (error: unknown) => void): void {
  const take = (files: Given[]) =>
    receive(files.filter((file) => !isHidden(file)).sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true })));
  const listen = (input: HTMLInputElement) => {
    input.addEventListener("change", () => {
      take([...(input.files ?? [])].map((blob) => ({ path: blob.webkitRelativePath || blob.name, blob })));
      input.value = "";
    });
    return input;
  };
  const [files, folder] = [listen(byId("chosen")), listen(byId("folder"))];
  // A page on the disk cannot list a dropped folder in Chromium, but a chooser of folders that lies over it can.
  const needsChooser = location.protocol === "file:" && navigator.userAgent.includes("Chrome");
  byId("choose").addEventListener("click", () => files.click());
  byId("choose-folder").addEventListener("click", () => folder.click());

  for (const name of ["dragover", "dragleave", "drop"] as const) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      const [first, ...others] = event.dataTransfer.items;
      const mayBeFolder = needsChooser && others.length === 0 && first?.type === "";
      const isForChooser = mayBeFolder && event.target === folder && (name !== "drop" || first.webkitGetAsEntry()?.isDirectory);
      if (!isForChooser) event.preventDefault();
      if (name === "dragleave" && event.relatedTarget) return;
      document.body.classList.toggle("dragging", name === "dragover");
      if (name === "dragover") folder.hidden = !mayBeFolder;
      else setTimeout(() => (folder.hidden = true));
      if (name !== "drop" || isForChooser) return;
      const dropped = [...event.dataTransfer.items].map((item) => {
        const [entry, blob] = [item.webkitGetAsEntry(), item.getAsFile()];
        return entry?.isDirectory ? below(entry) : blob ? [{ path: blob.name, blob }] : [];
      });
      Promise.all(dropped).then((found) => take(found.flat()), () =>
        fail(new JobFailed({ message: "the browser would not open that folder", help: "Drop one folder at a time, or press “Choose a folder”." })));
    });
  }
}

/** Whether a file is the earlier one of its name, chosen again. That has since been changed, or holds the same. */
async function isAgain(earlier: Blob, blob: Blob): Promise<boolean> {
  const before = await earlier.arrayBuffer().then((bytes) => new Uint8Array(bytes), () => undefined);
  if (before?.length !== blob.size) return !before;
  return new Uint8Array(await blob.arrayBuffer()).every((byte, at) => byte === before[at]);
}

/** A browser does not say which folder a file came from, so another file of the same name gets a number. */
export async function together(earlier: Given[], added: Given[]): Promise<Given[]> {
  const files = new Map(earlier.map((file) => [file.path, file.blob]));
  for (const { path, blob } of added) {
    let name = path;
    for (let number = 2, held; (held = files.get(name)) && !(await isAgain(held, blob)); number++) {
      name = path.includes("/") ? path.replace("/", ` (${number})/`) : path.replace(/(\.[^.]*(\.gz)?)?$/, ` (${number})$1`);
    }
    files.set(name, blob);
  }
  return [...files].map(([path, blob]) => ({ path, blob }));
}

export function showFiles(items: Item[], change: (item: Item, role: Role) => void, remove: (item: Item) => void): void {
  const row = (item: Item) => {
    const roles = /\.toml(\.txt)?$/i.test(item.path) ? ROLES.map(([role, words]) => [role, role === "data" ? "Study file" : words] as const) : ROLES;
    const role = offer(element("select", { "aria-label": `What ${item.path} holds` }), roles, item.role);
    role.addEventListener("change", () => change(item, role.value as Role));
    return element("li", {}, element("span", {}, item.path), role, button("Remove", () => remove(item), { "aria-label": `Remove ${item.path}` }));
  };
  byId("files").replaceChildren(...items.map(row));
}
