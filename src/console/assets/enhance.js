// Conveniences for every page, such as local times and copy buttons. No page needs this script to work.

const LIVE_EVERY_MS = 15_000
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone
const localTime = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' })

/** @param {ParentNode} root */
function showLocalTimes(root) {
  for (const time of root.querySelectorAll('time')) {
    // The title names the facility's own zone, in which the time then stays.
    if (time.title) continue
    time.title = time.textContent ?? ''
    time.textContent = localTime.format(new Date(time.dateTime))
  }
}

/** @param {HTMLFormElement} form */
function askInLocalTime(form) {
  const declared = form.elements.namedItem('_zone')
  if (!(declared instanceof HTMLInputElement) || declared.value !== 'UTC') return
  for (const input of form.querySelectorAll('input')) {
    if (input.type !== 'datetime-local' || !input.value) continue
    const instant = new Date(`${input.value}Z`)
    input.value = new Date(instant.getTime() - instant.getTimezoneOffset() * 60_000)
      .toISOString()
      .slice(0, 16)
  }
  for (const label of form.querySelectorAll('.zone')) label.textContent = ` (${zone})`
  declared.value = zone
}

/** @param {HTMLElement} button */
function offerCopy(button) {
  // The clipboard is only there over HTTPS and on localhost.
  button.hidden = !navigator.clipboard
  button.addEventListener('click', async () => {
    await navigator.clipboard.writeText(button.dataset.copy ?? '')
    button.textContent = 'Copied'
  })
}

/** Blocks a double click. The server would refuse the repeat, but the browser would drop the first answer. */
function holdRepeatedSubmissions() {
  addEventListener('submit', (event) => {
    const form = event.target
    if (!(form instanceof HTMLFormElement) || form.method !== 'post' || event.defaultPrevented) return
    if (form.ariaBusy) event.preventDefault()
    form.ariaBusy = 'true'
  })
  addEventListener('pageshow', () => {
    for (const form of document.forms) form.ariaBusy = null
  })
}

/** @param {Element} region */
async function refresh(region) {
  if (document.hidden || region.contains(document.activeElement)) return
  // The header marks this refresh as automatic, so that a forgotten tab does not keep its session alive.
  const response = await fetch(location.href, { headers: { 'Matisse-Unattended': '?1' } }).catch(
    () => undefined,
  )
  if (!response?.ok) return
  const fresh = new DOMParser().parseFromString(await response.text(), 'text/html').getElementById(region.id)
  if (!fresh) return
  showLocalTimes(fresh)
  region.replaceChildren(...fresh.childNodes)
}

showLocalTimes(document)
holdRepeatedSubmissions()
for (const form of document.forms) askInLocalTime(form)
for (const button of document.querySelectorAll('button')) if (button.dataset.copy) offerCopy(button)
for (const region of document.querySelectorAll('[data-live]')) setInterval(refresh, LIVE_EVERY_MS, region)
const firstError = document.querySelector('[aria-invalid]')
if (firstError instanceof HTMLElement) firstError.focus()
