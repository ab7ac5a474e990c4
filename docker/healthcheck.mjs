// The image has no curl. Docker keeps what this prints, which names the check that failed.
const url = `http://127.0.0.1:${process.env.POSTERN_PORT || 8000}/readyz`;
try {
  const response = await fetch(url, { signal: AbortSignal.timeout(4000) });
  console.log(await response.text());
  process.exitCode = response.ok ? 0 : 1;
} catch {
  console.log(`No answer from ${url}`);
  process.exitCode = 1;
}
