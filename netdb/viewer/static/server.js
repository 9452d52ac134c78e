// Asks the server.

export function query(parameters) {
  return new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null && value !== "")).toString();
}

export async function get(name, parameters = {}) {
  const response = await fetch(`api/${name}?${query(parameters)}`).catch(() => {
    throw new Error("The map's server does not answer.");
  });
  const body = await response.json().catch(() => ({ error: `The server failed (${response.status}).` }));
  if (!response.ok) throw new Error(`${body.error} ${body.fix ?? ""}`);
  return body;
}

let era = 0;

// After an edit, each follower asks again.
export const forget = () => era++;

// Gives a function that fetches and shows something only when its parameters change. A late answer is dropped.
export function follower(show) {
  let asked, done;
  return (name, parameters) => {
    const key = name && `${era} ${name}?${query(parameters)}`;
    if (key !== asked) {
      asked = key;
      done = (name ? get(name, parameters) : Promise.resolve(null)).then(
        (answer) => key === asked && show(answer, parameters),
        (error) => {
          if (key !== asked) return;
          asked = undefined;
          show(null, parameters);
          throw error;
        },
      );
    }
    return done;
  };
}
