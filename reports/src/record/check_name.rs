//! The name of each check that the runner makes.

use super::stored_name::stored_names;

stored_names! {
    /// What a check looked at. A measurement has the name that a suite's `measure` step gives it.
    ///
    /// The variants are in the alphabetical order of their stored names.
    pub enum CheckName {
        /// A step that switches the backlight, which the bench could not carry out.
        Backlight = "backlight",
        /// How far the backlight's colour lies from the specified one.
        BacklightColour = "backlight-colour",
        /// The current through the backlight.
        BacklightCurrent = "backlight-current",
        /// How much the backlight's brightness varies over time.
        BacklightFlicker = "backlight-flicker",
        /// The smallest increase in brightness from one backlight level to the next.
        BacklightLevels = "backlight-levels",
        /// The display's brightness with the backlight on, divided by that with it off.
        BacklightLight = "backlight-light",
        /// A step that changes the baud rate, which the bench could not carry out.
        Baud = "baud",
        /// The bench failed, so the test could not be finished.
        Bench = "bench",
        /// The highest contrast ratio among the settings that the test tried.
        BestContrastRatio = "best-contrast-ratio",
        /// The contrast setting that gave the highest ratio.
        BestContrastSetting = "best-contrast-setting",
        /// Spots, lines and bubbles, judged by one of the datasheet's inspection tables.
        Blemishes = "blemishes",
        /// The period of the blinking cursor.
        BlinkPeriod = "blink-period",
        /// The bus to the module is faulty, or the bench lacks the bus that the test needs.
        Bus = "bus",
        /// The busy flag and the address counter.
        Busy = "busy",
        /// Every dot in a picture, compared with the prediction.
        Camera = "camera",
        /// The execution time of Clear Display.
        ClearTime = "clear-time",
        /// A step that sets the contrast, which the bench could not carry out.
        Contrast = "contrast",
        /// The contrast ratio at one setting.
        ContrastRatio = "contrast-ratio",
        /// The execution time of a data write.
        DataTime = "data-time",
        /// The time that dots take to turn off, from a video taken for this measurement.
        FallTime = "fall-time",
        /// A step that flashes a product, on a bench that has no product.
        Flash = "flash",
        /// How much the dots that should be off still show, at one contrast setting.
        Ghosting = "ghosting",
        /// The execution time of Return Home.
        HomeTime = "home-time",
        /// An initialisation that the bench could not carry out.
        Init = "init",
        /// The execution time of an ordinary instruction.
        InstructionTime = "instruction-time",
        /// The lowest ghosting among the usable settings of a contrast search.
        LeastGhosting = "least-ghosting",
        /// A step that drives the module, on a bench where only the user's product can.
        Link = "link",
        /// How much contrast the worst character lacks, compared with a baseline.
        MapDeviation = "map-deviation",
        /// A march test of the controller's memory.
        March = "march",
        /// The frequency of the controller's oscillator.
        Oscillator = "oscillator",
        /// The module drew too much current, or the bench could not apply a supply voltage.
        Power = "power",
        /// Bytes read from the module, compared with those that were written.
        Readback = "readback",
        /// A reset that the bench could not carry out.
        Reset = "reset",
        /// The module stopped answering.
        Response = "response",
        /// The time that dots take to turn on, from a video taken for this measurement.
        RiseTime = "rise-time",
        /// Which character ROM is fitted.
        Rom = "rom",
        /// The test was not started, or was stopped before its end.
        Run = "run",
        /// A product's screen, compared with the expected text or frame.
        Screen = "screen",
        /// The shortest enable pulse at which writes still work.
        ShortestPulse = "shortest-pulse",
        /// The shortest data setup time at which writes still work.
        ShortestSetup = "shortest-setup",
        /// The size of the smallest spot that this camera can resolve.
        SmallestSpot = "smallest-spot",
        /// The current into VDD.
        SupplyCurrent = "supply-current",
        /// The time that dots take to turn off, from the video of the reference pictures.
        TurnOffTime = "turn-off-time",
        /// The time that dots take to turn on, from the video of the reference pictures.
        TurnOnTime = "turn-on-time",
        /// The contrast of the weakest character, as a percentage of a strong one's (the upper
        /// quartile).
        Uniformity = "uniformity",
        /// The width of the range of contrast settings at which the display is readable.
        UsableWindow = "usable-window",
        /// The contrast of the weakest dot, as a percentage of that of the dots around it.
        WeakestDot = "weakest-dot",
        /// The light of the weakest of an RGB backlight's three colours, as a percentage of the
        /// strongest's.
        WeakestColour = "weakest-colour",
        /// How much dimmer the dots of old text are than the rest of an OLED's lit dots.
        BurnIn = "burn-in",
        /// The standard deviation of the light of an OLED's lit dots, within a typical character.
        DotSpread = "dot-spread",
    }
}
