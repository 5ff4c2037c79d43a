"""A client of wlr-output-management."""


class Heads:
    def __init__(self, server):
        self.manager = server.client(admin=True).bind("zwlr_output_manager_v1")
        self.manager.wait("done")

    def present(self):
        return {head.got("name")[0][0]: head for head, in self.manager.got("head") if not head.got("finished")}

    def configure(self, serial=None):
        configuration = self.manager.create_configuration(serial or self.manager.got("done")[-1][0])
        return configuration, {name: configuration.enable_head(head) for name, head in self.present().items()}

    def answer(self, configuration):
        self.manager.connection.until(lambda: configuration.events)
        return configuration.events[0][0]
