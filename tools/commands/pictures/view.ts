import { textLines } from "../../../formats/segy/text.js";
import { viewerContent } from "../../../src/figures/viewer/frames.js";
import { viewerPage } from "../../../src/figures/viewer/page.js";
import { size, text } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { anyData } from "../../kinds/any.js";
import { webPage } from "../../kinds/page.js";
import { several } from "../../kinds/several.js";
import { titled, titlesOption } from "../../options/titles.js";
import { builtText } from "../../runtime/built.js";

export const view = defineTool({
  name: "view",
  summary: "Write one HTML page in which to browse traces and earth models, with no server.",
  details: `The page pans and zooms, changes gain and colour, draws wiggles, steps through gathers and fields, shows the
headers and values under the cursor, and flips between the files. It holds its data, so it works offline and can be sent
to someone. Of files beyond --max-size it keeps every second, fourth, ... gather whole, or averages neighbouring traces
where there is one long section, and says so.`,
  input: several(anyData()),
  output: webPage(),
  options: {
    titles: titlesOption,
    key: text("the header that defines the gathers to step through, or none", {
      inferred: "fldr, cdp or iline, as the file is sorted",
      placeholder: "KEY",
    }),
    maxSize: size("the most data that the page holds, at four bytes a sample", { default: 32 * 2 ** 20 }),
  },
  example:
    "seisq view shots.sgy -o shots.html\nseisq view earth.h5 start.h5 --titles True,Start -o models.html",
  run: async (inputs, { titles, ...settings }, context) =>
    viewerPage(
      await viewerContent(titled(inputs, titles), { ...settings, textLines }, context),
      builtText("viewer.js"),
    ),
});
