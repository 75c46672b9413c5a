// Buttons, uploads, and what is shown when the server does not answer.
(() => {
  const trouble = (kind, reason) => {
    let box = document.getElementById("trouble");
    if (!box && !kind) return;
    if (!box) {
      box = Object.assign(document.createElement("div"), { id: "trouble", className: "notice problem", role: "alert" });
      document.body.append(box);
    }
    box.hidden = !kind;
    box.textContent = reason ?? window.ghat.shown?.troubles[kind] ?? "The server did not answer. Its log may say why.";
  };

  // What a button has done. It stays over the next page, until the reader clicks anywhere.
  const told = (text) => {
    document.getElementById("told")?.remove();
    if (!text) return;
    const box = Object.assign(document.createElement("div"), { id: "told", className: "notice", role: "status" });
    document.body.append(box);
    box.textContent = decodeURIComponent(text);
  };

  window.addEventListener("click", () => told(null), true);

  // While the server is being asked for a page or an action, a bar at the top says so.
  let pending = 0;
  const busy = (change) => document.documentElement.classList.toggle("busy", (pending += change) > 0);

  let awaited; // The last button pressed, and what to do once the server says what it did.
  const plainFetch = window.fetch;
  window.fetch = async (address, options) => {
    if (options?.method !== "POST") return plainFetch(address, options);
    const polling = typeof options.body === "string" && options.body.includes("job-clock");
    if (!polling) busy(1);
    try {
      const response = await plainFetch(address, options);
      // A refusal says what to set. The first page may be refused, so the server words it.
      const refused = response.status === 403 && response.headers.get("Content-Type")?.startsWith("text/plain");
      const kind = { 413: "too-large", 502: "offline", 503: "offline" }[response.status] ?? "broken";
      trouble(response.ok ? null : kind, refused ? await response.clone().text() : null);
      if (response.headers.has("Ghat-Told")) {
        told(response.headers.get("Ghat-Told"));
        if (options.body?.includes?.(`"at":${awaited?.at}`)) awaited.done?.();
      }
      if (response.ok && !polling) await window.ghat.loadGridsFor(await response.clone().text());
      return response;
    } catch (error) {
      trouble("offline");
      throw error;
    } finally {
      if (!polling) busy(-1);
    }
  };

  const press = (name, done) => {
    const address = window.ghat.current();
    const data = { name, path: address.pathname, query: address.search, at: Date.now() };
    awaited = { at: data.at, done };
    window.dash_clientside.set_props("pressed", { data });
  };

  const upload = async (file, isArchive) => {
    const address = `${window.ghat.shown.uploads}?${new URLSearchParams({ name: file.name, ...(isArchive && { archive: 1 }) })}`;
    const response = await fetch(address, { method: "POST", body: file });
    if (response.ok) press(`uploaded:${(await response.json()).upload}`);
  };

  document.addEventListener("click", ({ target, detail }) => {
    const button = target.closest("button");
    // The second click of a double click may land on the next page: on the next change's Undo.
    if (button?.classList.contains("action") && detail < 2) press(button.name);
    if (button?.classList.contains("upload")) {
      const chooser = Object.assign(document.createElement("input"), { type: "file" });
      chooser.addEventListener("change", () => upload(chooser.files[0], button.classList.contains("archive")));
      chooser.click();
    }
    if (target.closest("#flash")) window.dash_clientside.set_props("flash", { children: null });
  });

  window.ghat = { ...window.ghat, press };
})();
