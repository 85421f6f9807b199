// Lets a file be imported as text. The bundler goes by the import's `type` attribute, while the type checker
// and the test runner go by the suffix `?raw`.
declare module '*?raw' {
  const text: string
  export default text
}
