const CHUNK = 1 << 20;

const base64 = (blob) =>
  new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onerror: reject });
    reader.onload = () => resolve(reader.result.slice(reader.result.lastIndexOf(",") + 1));
    reader.readAsDataURL(blob);
  });

export function render({ model }) {
  const send = (...message) => model.send_msg(message);
  const [summary, status] = [element("pre"), Object.assign(element("p"), { role: "status" })];
  const chooser = Object.assign(element("input"), { type: "file", multiple: true });
  const limit = element("span");
  const upload = element("div", "upload", "", element("label", "", "", limit, chooser), status);
  const dialog = element("dialog", "", "", summary, upload, button("Close", "Close", () => dialog.close()));
  dialog.ariaLabel = "About the dataset";
  const open = button("Dataset…", "What the dataset holds, and what was skipped", () => {
    send("open");
    dialog.showModal();
  });

  // Each chunk waits for the server's answer, which is empty unless the upload has ended.
  let answered;
  model.on("msg:custom", (answer) => answered?.(answer));
  const ask = (...message) => new Promise((resolve) => ((answered = resolve), send(...message)));
  async function transfer(files) {
    const total = files.reduce((sum, file) => sum + file.size, 0);
    let answer = await ask("begin", total);
    let sent = 0;
    for (const file of files) {
      for (let at = 0; !answer.problem && (at === 0 || at < file.size); at += CHUNK) {
        status.textContent = `Uploading… ${Math.round((100 * (sent + at)) / (total || 1))}%`;
        answer = await ask("chunk", file.name, await base64(file.slice(at, at + CHUNK)));
      }
      sent += file.size;
    }
    status.textContent = "Opening…";
    return answer.problem ? answer : ask("end");
  }
  chooser.onchange = async () => {
    chooser.disabled = true;
    const { problem } = await transfer([...chooser.files]);
    Object.assign(chooser, { disabled: false, value: "" });
    status.textContent = problem ?? "";
    if (!problem) dialog.close();
  };

  drawing(model, ["summary", "remarks", "limit"], () => {
    summary.textContent = model.summary;
    open.textContent = model.remarks ? `Dataset: ${model.remarks} note${model.remarks > 1 ? "s" : ""}` : "Dataset…";
    open.classList.toggle("remarked", model.remarks > 0);
    upload.hidden = !model.limit;
    limit.textContent = `Open your own files (up to ${model.limit} MB; only you see them, until you leave): `;
  });
  return element("div", "", "", open, dialog);
}
