// Keeps the address in step with the controls. The server draws the page from the address alone.
(() => {
  // Choices that belong to one study, and mean nothing in another.
  const OF_A_STUDY = ["place", "area", "job", "strategy", "compare"];

  const go = (address) => {
    if (address.href === window.location.href) return;
    window.dash_clientside.set_props("address", { pathname: address.pathname, search: address.search });
  };

  const followControls = (_values, shown) => {
    const address = new URL(window.location.href);
    const controls = window.dash_clientside.callback_context.inputs_list[0];
    const changed = controls.filter(({ id, value }) => {
      const drawn = shown.controls[id.param];
      return drawn !== undefined && String(value ?? "") !== String(drawn ?? "");
    });
    if (!changed.length) return;
    if (shown.study) address.searchParams.set("study", shown.study);
    for (const { id, value } of changed) {
      if (id.param === "study") OF_A_STUDY.forEach((name) => address.searchParams.delete(name));
      if (id.param === "kind") address.searchParams.delete("upload");
      if (id.param === "place") {
        for (const name of [...address.searchParams.keys()]) {
          if (name.startsWith("plan.")) address.searchParams.delete(name);
        }
      }
      address.searchParams.set(id.param, value ?? "");
    }
    go(address);
  };

  const followMap = (_clicks, shown) => {
    const place = window.dash_clientside.callback_context.triggered[0]?.value?.points?.[0]?.customdata;
    if (typeof place !== "string") return;
    const address = new URL(shown.zone, window.location.href);
    address.searchParams.set("place", place);
    go(address);
    window.scrollTo(0, 0);
  };

  const pageDrawn = (shown) => {
    document.documentElement.lang = shown.language;
    window.ghatShown = shown;
    window.dash_clientside.set_props("flash", { children: null });
    requestAnimationFrame(() => {
      document.title = `${document.querySelector("h1")?.textContent ?? ""} · ghat`;
      for (const link of document.querySelectorAll("nav a")) {
        link.setAttribute("aria-current", link.classList.contains("current") ? "page" : "false");
      }
    });
  };

  document.addEventListener("click", ({ target }) => {
    if (target.closest(".skip")) document.getElementById("content").focus();
    if (target.closest(".print")) window.print();
  });

  window.dash_clientside = { ...window.dash_clientside, ghat: { followControls, followMap, pageDrawn } };
})();
