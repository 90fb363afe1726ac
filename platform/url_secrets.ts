// What a URL may hold that must not be shown: its user and password, and the values of its parameters.

const HIDDEN = "***";
/** A filter graph escapes the colon, and people mistype the slashes. */
const URL_START = /\b(rtsps?|rtmps?|https?):\/*|\w{2}(?<!file)\\*:\/\//i;
/** Where parameters begin. Some cameras take them in the path, as in `/user=admin_password=x`. */
const PARAMETERS = /[?#;\s]|\/(?=[^/?#;]*=)/;
const WORD = /[\p{L}\p{N}]+/gu;

/** The URL is taken to run to the end of the text, since a password may hold anything. */
function divided(text: string): { shown: string; secrets: string[] } {
  const start = URL_START.exec(text);
  if (!start) return { shown: text, secrets: [] };
  const scheme = text.slice(0, start.index + start[0].length);
  const rest = text.slice(scheme.length);
  const userLength = rest.lastIndexOf("@") + 1;
  const [user, place] = [rest.slice(0, userLength), rest.slice(userLength)];
  // That @ may as well be in a parameter, so no part is known to be the host.
  if (/[/?#]/.test(user)) return { shown: scheme + HIDDEN, secrets: [rest] };
  const end = place.search(PARAMETERS) + 1;
  const shown = scheme + (user.length > 1 ? `${HIDDEN}@` : user) +
    (end > 0 ? place.slice(0, end) + HIDDEN : place);
  const values = end > 0
    ? place.slice(end).split("&").map((pair) => pair.replace(/^\w+=/, ""))
    : [];
  return { shown, secrets: [user.slice(0, -1), ...values] };
}

/** `rtsp://me:pw@host/live?key=1` gives `rtsp://***@host/live?***`. Other text is left as it is. */
export function withoutSecrets(text: string): string {
  return divided(text).shown;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** As HTTP's Basic scheme sends it. */
function inBase64(text: string): string {
  return btoa(String.fromCharCode(...new TextEncoder().encode(text)));
}

/**
 * Cleans what another program or a server said about `source`. They may quote any piece of it, so
 * each word of its secrets is hidden, as well as those of any other URL, such as a redirection's.
 */
export function scrubbed(message: string, source: string): string {
  const forms = divided(source).secrets
    .flatMap((secret) => [secret, decoded(secret), inBase64(decoded(secret))]);
  const words = new Set(forms.join(" ").toLowerCase().match(WORD));
  const hide = (word: string) => words.has(word.toLowerCase()) ? HIDDEN : word;
  return message.split(source)
    .map((part) => part.replace(/\S+/g, withoutSecrets).replace(WORD, hide))
    .join(withoutSecrets(source));
}
