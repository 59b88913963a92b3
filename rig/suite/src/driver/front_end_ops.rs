//! Operations for the serial front end only. The caller checks the transport.

use super::Driver;

impl Driver<'_> {
    pub(crate) fn set_baud(&mut self, baud: u32) {
        self.front_end.change_settings(&mut self.queue, |settings| settings.baud = baud);
    }

    pub(crate) fn set_contrast_level(&mut self, level: u8) {
        self.front_end.change_settings(&mut self.queue, |settings| settings.contrast = level);
    }

    pub(crate) fn set_backlight_level(&mut self, level: u8) {
        self.front_end.change_settings(&mut self.queue, |settings| settings.backlight = level);
    }

    /// Restores the factory value of each setting that this driver has changed. This does nothing
    /// on a module that stores no settings.
    pub(crate) fn restore_settings(&mut self) {
        let factory = self.queue.profile.command_set.factory_settings();
        self.front_end.change_settings(&mut self.queue, |settings| *settings = factory);
    }

    /// Stores the factory settings in a module whose settings are unknown.
    pub(crate) fn store_factory_settings(&mut self) {
        self.front_end.store_factory_settings(&mut self.queue);
    }

    /// Completes any command that the module has partly received, without changing a setting.
    pub(crate) fn end_any_command(&mut self) {
        self.front_end.end_any_command(&mut self.queue);
    }

    /// Asks the module for the code at a DDRAM address, and leaves the caller to collect the reply.
    pub(crate) fn ask_for(&mut self, address: u8) {
        self.front_end.request_cell(&mut self.queue, address);
    }
}
